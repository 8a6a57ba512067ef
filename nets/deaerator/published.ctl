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

# The seven specifications of Othman (2014), numbered as its equations 4.1 to 4.7.
# The second is false, as published.
spec1: EG (((x0 & u0) | (x1 & u1) | (x2 & u2)) & x3 & u3)
spec2: EG (x0 & u0 & x1 & u1 & x2 & u2 & x3 & u3)
spec3: EG !(x0 & u0 & x1 & u1 & x2 & u2 & x3 & u3)
spec4: EG ((x4 | x5) -> !(u0 & u1 & u2 & u3))
spec5: AG ((x1 & x3 & u3) -> EF (u1 & x0 & u3))
spec6: AG ((x2 & x3 & u3) -> EF (u2 & x0 & u3))
spec7: AG ((x4 | x5) -> EF !((u4 | u5) & x0 & u0 & u1 & x1 & u2 & x2))
