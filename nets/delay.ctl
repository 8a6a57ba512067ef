# petrichroma check nets/delay.pnml nets/delay.ctl
# All of these hold.

# A place that always holds one token stands for that token's colour, and `let` names a formula.
let on = Output = high
let expired = Remaining = t0

never_early: AG (on -> expired)
falls_with_input: AG (Input = low -> !on)

# The trace is the rising edge, five ticks and the expiry.
can_switch_on: EF on

# `E[p U q]`: on some run, p holds until q does. An input that stays high gets through.
steady_input_passes: AG (Input = high -> E[Input = high U on])

# Pulses that are too short never get through.
can_stay_off: EG !on
