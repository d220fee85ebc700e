export class Interrupted extends Error {
  override name = 'Interrupted';
}

/** Aborts on Ctrl-C or SIGTERM. A second signal ends the process at once. */
export function onInterrupt(): AbortSignal {
  const controller = new AbortController();
  let first = 0;
  const interrupt = (): void => {
    // npm passes on a signal that the terminal has already sent, so two at once are one.
    if (first && Date.now() - first > 500) process.exit(130);
    first ||= Date.now();
    controller.abort(new Interrupted('Stopped.'));
  };
  process.on('SIGINT', interrupt).on('SIGTERM', interrupt);
  return controller.signal;
}
