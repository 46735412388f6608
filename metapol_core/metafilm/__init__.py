"""Periodic arrays of small particles as sheets of surface susceptibility (Dimitriadis, Kantartzis and Tsiboukis).

A `Particle` on a `Lattice` under an `Incidence` gives a `Film` by each of three models; a film's `sheet` holds χ and
its `response` R and T. The retrievals go the other way, from R and T to χ or to the particle.
"""

from .geometry import Incidence, Lattice
from .maps import AngleMap, angle_map
from .models import Film, dynamic_film, quasistatic_film
from .particles import Particle
from .retrieval import film_from_data, retrieve_particle, retrieve_sheet, retrieved_film
from .sheets import Response, Sheet

__all__ = [
    "AngleMap",
    "Film",
    "Incidence",
    "Lattice",
    "Particle",
    "Response",
    "Sheet",
    "angle_map",
    "dynamic_film",
    "film_from_data",
    "quasistatic_film",
    "retrieve_particle",
    "retrieve_sheet",
    "retrieved_film",
]
