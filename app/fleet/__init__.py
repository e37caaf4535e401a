"""From a timetable to the fewest vehicles, each vehicle's day, and the proof."""
