"""What warps of steel wire and of fibre weigh, bear and stretch. Makers' tables go as the square of the diameter.

Fibre means high-modulus polyethylene (HMPE, sold as Dyneema), of which nearly all fibre warps are made.
"""

MATERIALS = {
    **dict.fromkeys(("steel", "wire", "steel wire"), "steel"),
    **dict.fromkeys(("fibre", "fiber", "dyneema", "hmpe", "synthetic"), "fibre"),
}

STEEL_IN_WATER = 0.87  # 1 - 1025 / 7850: the share of its weight in air that steel keeps in the sea

# For each mm² of the diameter squared.
_STEEL_KG_PER_M = 0.0033  # six-strand wire rope weighs 0.0035 to 0.0039 in air
_FIBRE_KG_PER_M = 0.00005  # bare HMPE just floats; with a cover it just sinks
_SOLID_STEEL_KG_PER_M = 0.0054
_BREAKING_LOAD_KG = 60.0  # 588 N for wire of grade 1770, and 580 N for HMPE
_FIBRE_WORKING_LOAD_KG = 25.0  # as for wire of the same size, which is as strong
_FIBRE_STIFFNESS_N = 33_000.0  # 57 times the breaking load

# For each kg/m in water, since a wire's weight tells how much steel is in it.
_STEEL_WORKING_LOAD_KG = 7500.0  # 0.4 of the breaking load
_STEEL_STIFFNESS_N = 1.2e7

_LEAST_SHARE_OF_STEEL = 1 / 3  # of wire rope's weight; polyester, the heaviest fibre in use, has a twentieth


def weight_in_water_kg_per_m(diameter_mm: float, fibre: bool) -> float:
    return (_FIBRE_KG_PER_M if fibre else _STEEL_KG_PER_M) * diameter_mm**2


def solid_steel_kg_per_m(diameter_mm: float) -> float:
    return _SOLID_STEEL_KG_PER_M * diameter_mm**2


def is_too_light_for_steel(diameter_mm: float, kg_per_m: float) -> bool:
    return kg_per_m < _LEAST_SHARE_OF_STEEL * weight_in_water_kg_per_m(diameter_mm, fibre=False)


def breaking_load_kg(diameter_mm: float) -> float:
    return _BREAKING_LOAD_KG * diameter_mm**2


def working_load_kg(diameter_mm: float, kg_per_m: float, fibre: bool) -> float:
    return _FIBRE_WORKING_LOAD_KG * diameter_mm**2 if fibre else _STEEL_WORKING_LOAD_KG * kg_per_m


def stiffness_n(diameter_mm: float, kg_per_m: float, fibre: bool) -> float:
    return _FIBRE_STIFFNESS_N * diameter_mm**2 if fibre else _STEEL_STIFFNESS_N * kg_per_m
