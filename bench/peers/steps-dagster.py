"""Maps an op that does nothing over some items, with Dagster's default executor and in one process."""
import json
import os
import sys
import time

import dagster as dg

folder, items = sys.argv[1], int(sys.argv[2])


@dg.op(out=dg.DynamicOut())
def numbers():
    for number in range(items):
        yield dg.DynamicOutput(number, mapping_key=str(number))


@dg.op
def square(number: int) -> int:
    return number * number


@dg.job
def squares():
    numbers().map(square)


def timed(work):
    started = time.perf_counter()
    assert work().success
    return time.perf_counter() - started


if __name__ == "__main__":
    with open(f"{folder}/dagster.yaml", "w") as settings:
        settings.write("telemetry:\n  enabled: false\n")
    os.environ["DAGSTER_HOME"] = folder
    # Its child processes log each start, whatever the level.
    os.dup2(os.open(f"{folder}/log", os.O_WRONLY | os.O_CREAT), 2)
    quiet = {"loggers": {"console": {"config": {"log_level": "ERROR"}}}}
    with dg.DagsterInstance.get() as instance:
        default = timed(lambda: dg.execute_job(dg.reconstructable(squares), instance, run_config=quiet))
        in_process = timed(lambda: squares.execute_in_process(instance=instance, run_config=quiet))
    print(json.dumps({"default": default, "inProcess": in_process, "version": dg.__version__}))
