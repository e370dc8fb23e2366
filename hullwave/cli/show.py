"""`hullwave show`."""

from argparse import Namespace

from hullwave.io.store.reading import open_result
from hullwave.io.summary import View, print_summary
from hullwave.solver.notices import blame


def main(arguments: Namespace) -> None:
    result = open_result(arguments.result)
    with blame(str(arguments.result)):
        view = View.of(result, arguments.body, arguments.heading)
    if arguments.plot:
        from hullwave.io.plot import plot_curves

        plot_curves(view, arguments.plot)
    print_summary(view)
    if arguments.plot:
        print(f"drew {arguments.plot}")
