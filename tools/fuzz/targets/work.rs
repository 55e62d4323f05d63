#![no_main]
stipple_fuzz::target!();
