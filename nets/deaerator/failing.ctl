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

# The first specification on every path asks too much: it fails between two sensors.
spec1_always: AG (((x0 & u0) | (x1 & u1) | (x2 & u2)) & x3 & u3)

# False here, because the plant may stand still for ever; see recovery.ctl.
level_recovers: AG ((x1 | x2) -> AF x0)
pressure_recovers: AG ((x4 | x5) -> AF x3)
boiler_is_fed: AG AF u0
