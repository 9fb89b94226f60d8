"""The monitor: a small process that runs one program at a time, limits it and measures it.

orders.py         what the monitor is told, and what it answers
watch.py          its main loop, which enforces the limits
tree.py           the program with all its descendants, and what they use
control_group.py  the kernel's own counters and limits, where they are granted

In a process of its own, the clock does not wait for the orchestrator, orphans have a parent that
accounts for them, and the program is ended however its owner dies. It imports little, so that it
starts quickly.
"""
