// `headrace/browser`: for a report's own script. It runs in the browser.
export { COLOURS, element, mount, plot, reportData } from '../lib/report/browser.ts';
export { dayOf, dayOfWeek, formatHour, HOUR_MS, WEEK_HOURS } from '../lib/time.ts';
