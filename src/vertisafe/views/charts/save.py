"""A chart as a picture file, rendered on this machine."""

from pathlib import Path
from typing import TYPE_CHECKING

from vertisafe.io.output import write_bytes

if TYPE_CHECKING:
    import altair as alt


def save_picture(chart: "alt.VConcatChart", path: Path) -> None:
    """Write SVG or PDF if the suffix says so, else PNG."""
    import vl_convert

    spec, suffix = chart.to_dict(validate=False), path.suffix.lower()
    # With no base URL allowed, the renderer cannot fetch anything.
    if suffix == ".svg":
        data = vl_convert.vegalite_to_svg(spec, allowed_base_urls=[]).encode()
    elif suffix == ".pdf":
        data = vl_convert.vegalite_to_pdf(spec, allowed_base_urls=[])
    else:
        data = vl_convert.vegalite_to_png(spec, scale=2, allowed_base_urls=[])
    write_bytes(path, data)
