"""Maps an op that does nothing over some items, in one process and with Dagster's default executor.

It prints the seconds that one more item adds: the slope between two sizes, which leaves the start-up out.
"""
import json
import os
import statistics
import sys
import time

import dagster as dg

folder, sizes = sys.argv[1], json.loads(sys.argv[2])


@dg.op(out=dg.DynamicOut(), config_schema={"items": int})
def numbers(context):
    for number in range(context.op_config["items"]):
        yield dg.DynamicOutput(number, mapping_key=str(number))


@dg.op
def square(number: int) -> int:
    return number * number


@dg.job
def squares():
    numbers().map(square)


def slope(execute, small, large):
    def seconds(items):
        config = {"loggers": {"console": {"config": {"log_level": "ERROR"}}}, "ops": {"numbers": {"config": {"items": items}}}}
        started = time.perf_counter()
        assert execute(config).success
        return time.perf_counter() - started

    seconds(1)  # The first run also sets up the instance.
    return statistics.median((seconds(large) - seconds(small)) / (large - small) for _ in range(3))


if __name__ == "__main__":
    with open(f"{folder}/dagster.yaml", "w") as settings:
        settings.write("telemetry:\n  enabled: false\n")
    os.environ["DAGSTER_HOME"] = folder
    # Its child processes log each start, whatever the level.
    os.dup2(os.open(f"{folder}/log", os.O_WRONLY | os.O_CREAT), 2)
    with dg.DagsterInstance.get() as instance:
        in_process = slope(lambda config: squares.execute_in_process(instance=instance, run_config=config), *sizes["inProcess"])
        default = slope(lambda config: dg.execute_job(dg.reconstructable(squares), instance, run_config=config), *sizes["default"])
    print(json.dumps({"default": default, "inProcess": in_process, "version": dg.__version__}))
