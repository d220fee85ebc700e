/** SQL for the number of the first condition that holds, counted from 1, or 0 where none does. */
export function firstFault(conditions: string[]): string {
  return `CASE ${conditions.map((condition, index) => `WHEN ${condition} THEN ${index + 1}`).join(' ')} ELSE 0 END`;
}
