import { element, reportData } from 'headrace/browser';
import type { ReportData } from '../data.ts';
import { mountMaps } from './maps.ts';
import { mountWeek } from './week.ts';

const data = reportData<ReportData>();
const week = mountWeek(data);
if (element('hour')) mountMaps(data, week);
