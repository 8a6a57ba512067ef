# Progress, given an arm that does not stand still for ever.
fair arm_moves

delivers: AG (part_waiting -> AF (at_conveyor & !at_top & holding))
returns_home: AG AF (at_conveyor & at_top & !holding)
