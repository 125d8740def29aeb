/* A worker in C: ./worker ENDPOINT. Replace simulate() with your own. */
#include <msgpack.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>
#include <zmq.h>

/* Himmelblau's function. Return NAN for a failed evaluation. */
static double simulate(const double *x) {
    double a = x[0] * x[0] + x[1] - 11, b = x[0] + x[1] * x[1] - 7;
    return a * a + b * b;
}

enum { RESEND_MS = 1000, NONE = -1 };
static const char *endpoint;
static char name[128], study[256];
static _Atomic int64_t held = NONE; /* the id being evaluated */
static atomic_int caught;           /* a signal's number */

typedef struct { /* one for each thread, since sockets are not thread-safe */
    void *socket;
    uint64_t serial;
    msgpack_sbuffer request;
    msgpack_packer packer;
    msgpack_unpacked reply;
    zmq_msg_t frame;
} Line;

static bool is(msgpack_object text, const char *word) {
    return text.type == MSGPACK_OBJECT_STR && text.via.str.size == strlen(word) &&
           !memcmp(text.via.str.ptr, word, text.via.str.size);
}

static msgpack_object get(msgpack_object map, const char *key) {
    for (uint32_t i = 0; map.type == MSGPACK_OBJECT_MAP && i < map.via.map.size; i++)
        if (is(map.via.map.ptr[i].key, key)) return map.via.map.ptr[i].val;
    return (msgpack_object){.type = MSGPACK_OBJECT_NIL};
}

static void pack_text(msgpack_packer *packer, const char *text) {
    msgpack_pack_str_with_body(packer, text, strlen(text));
}

static void open_line(Line *line) {
    int yes = 1, no = 0, wait = RESEND_MS;
    *line = (Line){.socket = zmq_socket(zmq_ctx_new(), ZMQ_DEALER)};
    zmq_setsockopt(line->socket, ZMQ_IMMEDIATE, &yes, sizeof yes);
    zmq_setsockopt(line->socket, ZMQ_LINGER, &no, sizeof no);
    zmq_setsockopt(line->socket, ZMQ_SNDTIMEO, &wait, sizeof wait);
    zmq_setsockopt(line->socket, ZMQ_RCVTIMEO, &wait, sizeof wait);
    zmq_msg_init(&line->frame);
    msgpack_packer_init(&line->packer, &line->request, msgpack_sbuffer_write);
    if (zmq_connect(line->socket, endpoint)) {
        fprintf(stderr, "cannot connect to %s: %s\n", endpoint, zmq_strerror(zmq_errno()));
        exit(1);
    }
}

/* Start a request. If it has a `key`, the caller packs that key's value next. */
static msgpack_packer *begin(Line *line, const char *op, const char *key) {
    const char *words[] = {"op", op, "study", study, "worker", name, key, NULL};
    line->serial++;
    msgpack_sbuffer_clear(&line->request);
    msgpack_pack_map(&line->packer, key ? 4 : 3);
    for (const char **word = words; *word; word++) pack_text(&line->packer, *word);
    return &line->packer;
}

/* Send the request once, and say whether it was answered. A refusal ends the program. */
static bool attempt(Line *line) {
    uint64_t echo;
    if (zmq_send(line->socket, &line->serial, sizeof echo, ZMQ_SNDMORE) < 0) return false;
    while (zmq_send(line->socket, line->request.data, line->request.size, 0) < 0)
        if (zmq_errno() != EINTR) return false;
    do { /* pass over late replies to earlier requests */
        if (zmq_recv(line->socket, &echo, sizeof echo, 0) < 0) return false;
        while (zmq_msg_recv(&line->frame, line->socket, 0) < 0)
            if (zmq_errno() != EINTR) return false;
    } while (echo != line->serial);
    msgpack_unpack_next(&line->reply, zmq_msg_data(&line->frame), zmq_msg_size(&line->frame), NULL);
    if (!is(get(line->reply.data, "status"), "error")) return true;
    msgpack_object_str why = get(line->reply.data, "message").via.str;
    fprintf(stderr, "%.*s\n", (int)why.size, why.ptr);
    if (!is(get(line->reply.data, "code"), "storage")) exit(1);
    sleep(1); /* the disk may have room again later */
    return false;
}

/* Resend until answered. The reply is good until the line's next request. */
static msgpack_object call(Line *line) {
    while (!attempt(line)) continue;
    return line->reply.data;
}

static void on_signal(int number) { caught = number; }

/* A thread that renews the lease, and hands the candidate back on a signal. */
static void *keep_lease(void *line) {
    while (!caught) {
        usleep(250000);
        int64_t id = held;
        if (id == NONE) continue;
        msgpack_packer *packer = begin(line, "renew", "ids");
        msgpack_pack_array(packer, 1);
        msgpack_pack_int64(packer, id);
        if (attempt(line) && get(((Line *)line)->reply.data, "done").via.boolean) exit(0);
    }
    begin(line, "release", NULL);
    attempt(line);
    exit(128 + caught);
}

static void evaluate(Line *line, msgpack_object candidate) {
    int64_t id = held = get(candidate, "id").via.i64;
    msgpack_object_array point = get(candidate, "x").via.array;
    double x[point.size];
    for (uint32_t i = 0; i < point.size; i++) x[i] = point.ptr[i].via.f64;
    double value = simulate(x);

    msgpack_packer *packer = begin(line, "tell", "results");
    msgpack_pack_array(packer, 1);
    msgpack_pack_map(packer, 2);
    pack_text(packer, "id");
    msgpack_pack_int64(packer, id);
    pack_text(packer, "value");
    msgpack_pack_double(packer, value);
    call(line);
    held = NONE;
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fprintf(stderr, "usage: %s ENDPOINT\n", argv[0]);
        return 2;
    }
    endpoint = argv[1];
    char host[64] = "", ticket[160];
    gethostname(host, sizeof host - 1);
    snprintf(name, sizeof name, "c-%s-%d-%ld", host, getpid(), (long)time(NULL));

    static Line line, renewals;
    open_line(&line);
    open_line(&renewals);
    begin(&line, "hello", NULL);
    msgpack_object_str token = get(call(&line), "study").via.str;
    snprintf(study, sizeof study, "%.*s", (int)token.size, token.ptr);

    pthread_t keeper;
    pthread_create(&keeper, NULL, keep_lease, &renewals);
    signal(SIGTERM, on_signal);
    signal(SIGINT, on_signal);
    while (!caught) {
        snprintf(ticket, sizeof ticket, "%s/%llu", name, (unsigned long long)line.serial);
        pack_text(begin(&line, "ask", "ticket"), ticket);
        msgpack_object reply = call(&line), status = get(reply, "status");
        if (is(status, "done")) return 0;
        if (is(status, "wait")) usleep(1e6 * get(reply, "retry_after").via.f64);
        else evaluate(&line, get(reply, "candidates").via.array.ptr[0]);
    }
    pthread_join(keeper, NULL);
}
