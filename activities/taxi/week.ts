// The report's script imports this file too, so it imports nothing.

export const WEEK_HOURS = 168;

export const DAY_NAMES = ['Mon', 'Tue', 'Wed', 'Thu', 'Fri', 'Sat', 'Sun'];
