"""Has HiGHS solve an LP or MPS file. Prints the seconds of the solve, the value, and whether it is proven."""

import sys
import time

import highspy

solver = highspy.Highs()
for option, setting in [("output_flag", False), ("mip_rel_gap", 0.0), ("time_limit", float(sys.argv[2]))]:
    solver.setOptionValue(option, setting)
if solver.readModel(sys.argv[1]) == highspy.HighsStatus.kError:
    sys.exit(f"HiGHS cannot read {sys.argv[1]}")
started = time.perf_counter()
solver.run()
seconds = time.perf_counter() - started
print(seconds, solver.getObjectiveValue(), solver.getModelStatus() == highspy.HighsModelStatus.kOptimal)
