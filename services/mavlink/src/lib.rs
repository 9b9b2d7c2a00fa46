//! The driver for ArduPilot boats and submarines.
