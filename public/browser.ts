// `headrace/browser`: for a report's own script. It runs in the browser.
export { COLOURS, element, mount, plot, reportData } from '../lib/report/browser.ts';
