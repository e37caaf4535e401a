"""Timetables that repeat every day or every week.

`balance` finds whether vehicles can come round at all. `ring` closes the lines of one period into
circles, `circulation` finds the best flow on them, and `rotations` follows each vehicle round.
`stretch` unrolls the periods that the proof spans, and `nights` says who stands where.
"""
