"""`generate city` and `generate schedule`."""

from typing import Annotated

import typer

from vertisafe.cli import options as o
from vertisafe.cli.shell import DONE, check_output, guarded, show, tell

app = typer.Typer(
    help="Make seeded networks and feasible schedules.", no_args_is_help=True, rich_markup_mode=None
)


@app.command()
@guarded
def city(
    vertiports: Annotated[int, typer.Option(help="How many vertiports.")] = 12,
    pads: Annotated[tuple[int, int], typer.Option(metavar="LEAST MOST", help="Pads at each.")] = (4, 10),
    seed: o.Seed = 0,
    output: o.Output = None,
) -> int:
    """Make a two-way city network."""
    from vertisafe.generate.city import generate_city
    from vertisafe.io.network_writer import network_text, save_network

    network = generate_city(vertiports, seed=seed, pads=pads)
    if output is None:
        show(network_text(network))
    else:
        save_network(network, output)
        tell(f"Wrote {output}: {vertiports:,} vertiports, {len(network.links):,} links")
    return DONE


@app.command()
@guarded
def schedule(
    network: o.NetworkFile,
    flights: Annotated[int, typer.Option(help="How many flights.")] = 100,
    duration: Annotated[
        float | None, typer.Option(metavar="MINUTES", help="Spread over this long; by default, a busy pace.")
    ] = None,
    aircraft: Annotated[
        int | None, typer.Option(help="Fly them in rotations with this many aircraft.")
    ] = None,
    clock: Annotated[
        bool, typer.Option("--clock", help="Clock times from 06:00, not minutes from 0.")
    ] = False,
    seed: o.Seed = 0,
    output: o.Output = None,
    force: o.Force = False,
) -> int:
    """Make a feasible schedule for any network."""
    check_output(output, (network,), force)
    from vertisafe.generate.flights import generate_schedule
    from vertisafe.io.network import load_network
    from vertisafe.io.schedule_writer import save_schedule, schedule_text

    made = generate_schedule(
        load_network(network), flights, seed=seed, duration=duration, clock=clock, aircraft=aircraft
    )
    if output is None:
        show(schedule_text(made))
    else:
        save_schedule(made, output)
        tell(f"Wrote {output}: {len(made):,} flights")
    return DONE
