# petrichroma check nets/alternating-bit.cpn nets/alternating-bit.ctl
# All of these hold. With --set checks_bit=false, a packet can arrive any number of times.

# Safety: the packets arrive once each, and in order.
in_order: AG (Protocol.Received = [] | Protocol.Received = [1] | Protocol.Received = [1, 2]
    | Protocol.Received = [1, 2, 3])

# The sender never gets ahead of the receiver.
confirmed: AG (Protocol.Next = (2, true) -> Protocol.Received != [])

# However many frames have been lost, all packets can still arrive.
can_finish: AG EF Protocol.Received = [1, 2, 3]

# The protocol stops only when it is done.
stops_when_done: AG (deadlock -> Protocol.Next = (4, true))

# A link may hold the same frame twice.
repeats: EF Link_1.Queue = [Data(1, false), Data(1, false)]
