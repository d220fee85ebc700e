// The build bundles this, since its packages take 48 MB, of which it uses under 2.
export { default as Holidays } from 'date-holidays';
