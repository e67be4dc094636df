import signal

# A shell starts a background job with Ctrl-C ignored, and every process that it starts inherits
# that. The tests of Ctrl-C need it back.
signal.signal(signal.SIGINT, signal.default_int_handler)
