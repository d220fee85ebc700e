// The report's script imports this file too, so it imports nothing.

export const WEEK_HOURS = 168;
