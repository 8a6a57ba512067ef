# petrichroma check nets/delay.pnml nets/delay.ctl
# All of these hold.

# A place that always holds one token stands for that token's colour, and `let` names a formula.
let on = Output = high
let expired = Remaining = t0

never_early: AG (on -> expired)
falls_with_input: AG (Input = low -> !on)

# The trace is the rising edge, five ticks and the expiry.
can_switch_on: EF on

# `A[p U q]`: on every run, p holds until q does. The output waits only while the input is high.
never_late: AG (Input = high -> A[Input = high U on | Input = low])

# Pulses that are too short never get through.
can_stay_off: EG !on
