"""A beam in words, the same on the command line and in the dashboard."""

from .beams import Beam


def beam_rows(beam: Beam) -> list[tuple[str, str]]:
    """Return the beam's measures as (name, value) rows."""
    sidelobe = "none" if beam.sidelobe_db is None else f"{beam.sidelobe_db:z.1f} dB"
    return [
        ("Direction", str(beam.direction)),
        ("Directivity", f"{beam.directivity_dbi:z.2f} dBi"),
        ("Realised gain", f"{beam.realised_gain_dbi:z.2f} dBi"),
        ("Beamwidth along", _width(beam.width_along_deg)),
        ("Beamwidth across", _width(beam.width_across_deg)),
        ("Sidelobe level", sidelobe),
    ]


def _width(degrees: float | None) -> str:
    return "to the horizon" if degrees is None else f"{degrees:.3g}°"
