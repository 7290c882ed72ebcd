"""The display in the loop, live in the window."""


def draw(ui): pass
def step(ui): return False
def stop(ui): pass
def start(ui, c): pass
def apply_profile(ui): pass
