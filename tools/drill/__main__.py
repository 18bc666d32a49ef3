import argparse
import sys
from concurrent.futures import ProcessPoolExecutor

from tools.drill import controls, report, runs
from tools.servers import Postgres, Redis, ServerError


def main() -> int:
    parser = argparse.ArgumentParser(prog="./run drill", description="Break a site under load, and count the losses.")
    parser.add_argument("--short", action="store_true", help="fewer and briefer faults, for CI")
    parser.add_argument("--only", choices=runs.LAYOUTS, help="one layout; embedded needs no PostgreSQL and no Redis")
    options = parser.parse_args()
    names = [options.only] if options.only else list(runs.LAYOUTS)
    control_runs = [controls.without_the_products_guards]
    if "scaled-out" in names:
        Postgres.find()
        Redis.find()
        control_runs += [] if options.short else [controls.without_durable_commits]

    # Two at a time, since each spends much of its time waiting.
    with ProcessPoolExecutor(2) as pool:
        drills = [pool.submit(runs.run_drill, name, short=options.short) for name in names]
        controlled = [pool.submit(run) for run in control_runs]
        rounds = [result for drill in drills for result in drill.result()]
        removed = [control for run in controlled for control in run.result()]

    print(*report.report_lines(rounds, removed), sep="\n")
    passed = not any(result.findings for result in rounds) and all(control.found for control in removed)
    print("\nPassed." if passed else "\nFAILED.")
    return 0 if passed else 1


if __name__ == "__main__":
    try:
        sys.exit(main())
    except ServerError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        sys.exit(130)
