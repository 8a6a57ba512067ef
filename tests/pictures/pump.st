(* A pump that starts once it has been asked for long enough. *)
TYPE
  Phase : (idle, waiting, running);
END_TYPE

PROGRAM Station
  VAR_INPUT
    request : BOOL;
  END_VAR
  VAR_OUTPUT
    pump : BOOL;
    lamp : BOOL;
    phase_shown : Phase;
    flow : INT (-2..2) := -2;
  END_VAR
  VAR CONSTANT
    WAIT : TIME := T#1s;
  END_VAR
  VAR
    delay : TON;
  END_VAR

  delay(IN := request, PT := WAIT);
  pump := delay.Q;
  lamp := request;
  IF pump THEN phase_shown := running; flow := 2;
  ELSIF request THEN phase_shown := waiting; flow := -2;
  ELSE phase_shown := idle; flow := -2;
  END_IF;
END_PROGRAM

CONFIGURATION Site
  RESOURCE Cpu ON PLC
    TASK Cyclic (INTERVAL := T#100ms, PRIORITY := 0);
    PROGRAM Main WITH Cyclic : Station;
  END_RESOURCE
END_CONFIGURATION
