mod checkpoints;
mod policies;
mod scts;
