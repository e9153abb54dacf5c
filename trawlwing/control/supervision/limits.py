"""No order changes silently: what is said when one cannot be carried out as it was given."""

from trawlwing.control.guidance.depth_controller import Guidance
from trawlwing.control.messages import Message
from trawlwing.control.orders import Mode, ModeOrder
from trawlwing.control.rig import Wing
from trawlwing.control.signals import clamp


def limited(order: ModeOrder | None, wing: Wing | None, guidance: Guidance) -> Message | None:
    if order and order.mode is Mode.MANUAL and order.angle_deg is not None and wing:
        angle_deg = clamp(order.angle_deg, wing.angle_deg[0], wing.angle_deg[-1])
        return None if angle_deg == order.angle_deg else Message("order.limited.angle", {"angle_deg": angle_deg})
    reference = guidance.reference
    if reference is None or reference.bound is None:
        return None
    return Message(reference.bound.value, {"depth_m": round(float(reference.depth_m[0]))})
