// Every command loads the parameters, and so this file, which therefore imports nothing.
export const NORMALIZERS = ['mean-mad', 'z-score', 'median-mad', 'min-max', 'none'] as const;
