//! The gateway without a vehicle: its codec, its framing and its state machine.
