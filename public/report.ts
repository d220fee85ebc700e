// `headrace/report`: a report's sections, tables, charts and maps.
export { addReport, type Report, type ReportBody, saveReport } from '../lib/report/body.ts';
export { barChart, confusionChart, heatmap, histogram, lineChart, scatterChart } from '../lib/report/charts.ts';
export { chart, type Html, html, section, table, tiles } from '../lib/report/html.ts';
export { mapChart } from '../lib/report/map/map.ts';
export { count, counted, describeDropped, figure, listSome, percent, seconds, type TextTable } from '../lib/wording.ts';
