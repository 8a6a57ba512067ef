# Sensors x0..x5 and actuators u0..u5, as the thesis names them.
let x0 = level = normal
let x1 = level = high
let x2 = level = low
let x3 = pressure = normal
let x4 = pressure = high
let x5 = pressure = low
let u0 = feed_pump
let u1 = overflow_valve
let u2 = makeup_valve
let u3 = steam_hold
let u4 = steam_up
let u5 = steam_down

# The specifications of Othman (2014) that hold; published.ctl has all seven.
spec1: EG (((x0 & u0) | (x1 & u1) | (x2 & u2)) & x3 & u3)
spec3: EG !(x0 & u0 & x1 & u1 & x2 & u2 & x3 & u3)
spec4: EG ((x4 | x5) -> !(u0 & u1 & u2 & u3))
spec5: AG ((x1 & x3 & u3) -> EF (u1 & x0 & u3))
spec6: AG ((x2 & x3 & u3) -> EF (u2 & x0 & u3))
spec7: AG ((x4 | x5) -> EF !((u4 | u5) & x0 & u0 & u1 & x1 & u2 & x2))

# The EG specifications on every path.
spec3_always: AG !(x0 & u0 & x1 & u1 & x2 & u2 & x3 & u3)
spec4_always: AG ((x4 | x5) -> !(u0 & u1 & u2 & u3))

# What the prose means.
one_water_actuator: AG !((u0 & u1) | (u0 & u2) | (u1 & u2))
one_steam_command: AG !((u3 & u4) | (u3 & u5) | (u4 & u5))
bad_pressure_stops_water: AG ((x4 | x5) -> AX !(u0 | u1 | u2 | u3))
low_level_stops_pump: AG (x2 -> AX !u0)
steam_answers: AG ((x4 -> AX u4) & (x5 -> AX u5))
reversible: AG EF init
