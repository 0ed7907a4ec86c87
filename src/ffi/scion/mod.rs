mod cert;

mod trc;

mod message;

mod store;
