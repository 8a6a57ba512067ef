# Sensors and actuators, as the paper names them.
let x8 = part_waiting
let x9 = at_conveyor
let x10 = at_workstation
let x11 = at_top
let x13 = holding

# Reachability as Alwi and Jaafar print it. EF takes only the atom next to it.
reachability_as_printed: AG ((x11 & x9) -> (EF x11 & x10))

# False here, because the arm may stand still for ever; see progress.ctl.
delivers: AG (x8 -> AF (x9 & !x11 & x13))

# False: no part need ever arrive.
never_idle: AG AF holding
