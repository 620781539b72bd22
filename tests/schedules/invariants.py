"""What must hold after every commit."""


def check(world):
    world.look()
    step = len(world.scheduler.steps)
    for rule in (events_have_no_gap, lots_keep_in_step, no_close_is_forgotten):
        fault = rule(world)
        if fault and not any(each.startswith(fault) for each in world.scheduler.faults):
            world.fault(f"{fault}, after step {step}")


def events_have_no_gap(world):
    if world.rfq.events_numbered != world.rfq.events_visible:
        return "events: a number has no event"
    return None


def lots_keep_in_step(world):
    running = [lot for lot in world.lots if lot.status in ("open", "paused")]
    clocks = {(lot.status, lot.closes_at, lot.time_left) for lot in running}
    if world.tender.in_step and len(clocks) > 1:
        return "apart: lots in step have different deadlines"
    return None


def no_close_is_forgotten(world):
    """A round that has all its answers is due now, and any other by its deadline."""
    lots, now = [lot for lot in world.lots if lot.status == "open"], world.rfq.time
    if any(lot.due_at is None for lot in lots):
        return "forgotten: an open lot will never be due"
    for group in [lots] if world.tender.in_step and lots else [[lot] for lot in lots]:
        has_answers = all(lot.closes_early and not lot.awaited for lot in group)
        needed = now if has_answers else group[0].closes_at
        if now < group[0].closes_at and min(lot.due_at for lot in group) > needed:
            return "forgotten: a round is not due when it should close"
    return None
