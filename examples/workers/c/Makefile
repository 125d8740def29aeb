CFLAGS ?= -O2 -Wall -Wextra
# msgpack-c 6 renamed its package.
LIBRARIES := libzmq $(shell pkg-config --exists msgpack-c && echo msgpack-c || echo msgpack)

worker: worker.c
	$(CC) $(CFLAGS) -pthread -o $@ $< $(shell pkg-config --cflags --libs $(LIBRARIES)) -lm
