# Sensors and actuators, as the paper names them.
let x9 = at_conveyor
let x10 = at_workstation
let x11 = at_top
let x13 = holding
let uA = to_workstation
let u8 = to_conveyor
let u10 = go_up
let u11 = go_down

# The three properties of Alwi and Jaafar, as their prose means them.
safety: EG !(!x11 & uA)
reachability: AG ((x11 & x9) -> EF (x11 & x10))
resettability: AG ((x13 & x10 & !x11) -> EF (x9 & x11))

# Resettability as printed: it starts at the top, and EF takes only the atom next to it.
resettability_as_printed: AG ((x13 & x10 & x11) -> (EF x9 & x11))

# Safety on every path, and more.
safety_always: AG !(!x11 & uA)
no_low_swing: AG ((uA | u8) -> x11)
one_motion: AG !((uA & u8) | (u10 & u11) | ((uA | u8) & (u10 | u11)))
never_drops: AG ((x13 & x11) -> AX x13)
reversible: AG EF init
