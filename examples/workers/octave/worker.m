% A worker in Octave: octave-cli --no-history worker.m ENDPOINT. Replace simulate() with your own.
pkg load zeromq

% Himmelblau's function. Raise an error for a failed evaluation.
% Octave has no threads: in a long one, call renew() between steps to keep the lease.
function value = simulate(x, renew)
  value = (x(1)^2 + x(2) - 11)^2 + (x(1) + x(2)^2 - 7)^2;
end

% Resend until answered. FIELDS is more JSON, as in ',"ids":[3]'. A refusal ends the program.
function reply = call(line, op, fields = "", tries = Inf)
  persistent count = 0;
  serial = sprintf("%d", ++count);
  body = sprintf('{"op":"%s","study":"%s","worker":"%s"%s}', op, line.study, line.name, fields);
  while tries-- > 0
    if zmq_send(line.socket, serial, ZMQ_SNDMORE + ZMQ_DONTWAIT) > 0
      zmq_send(line.socket, body);
    end
    while zmq_poll(line.socket, 1000)
      echoed = char(zmq_recv(line.socket, 32));
      reply = jsondecode(char(zmq_recv(line.socket, 2^20)));
      if !strcmp(echoed, serial)
        continue  % a late reply to an earlier request
      elseif !strcmp(reply.status, "error")
        return
      end
      fprintf(stderr, "%s\n", reply.message);
      if !strcmp(reply.code, "storage")  % the disk may have room again later
        exit(1);
      end
    end
  end
  reply = struct("done", false);
end

function keep_lease(line, id)
  if call(line, "renew", sprintf(',"ids":[%d]', id), 1).done
    exit(0);
  end
end

function result = evaluate(line, candidate)
  try
    value = simulate(candidate.x, @() keep_lease(line, candidate.id));
    validateattributes(value, {"numeric"}, {"scalar", "real", "finite"}, "simulate", "value");
    outcome = sprintf('"value":%.17g', value);  % jsonencode would write 1e-20 as 0
  catch failure
    outcome = ['"error":', jsonencode(failure.message)];
  end
  result = sprintf('{"id":%d,%s}', candidate.id, outcome);
end

if numel(argv()) != 1
  fprintf(stderr, "usage: octave-cli --no-history worker.m ENDPOINT\n");
  exit(2);
end
line.name = sprintf("octave-%s-%d-%d", gethostname(), getpid(), floor(time()));
line.study = "";
line.socket = zmq_socket(ZMQ_DEALER);
if !zmq_connect(line.socket, argv(){1})
  error("cannot connect to %s", argv(){1});
end
line.study = call(line, "hello").study;

asks = 0;
do
  reply = call(line, "ask", sprintf(',"ticket":"%s/%d"', line.name, ++asks));
  if strcmp(reply.status, "wait")
    pause(reply.retry_after);
  elseif strcmp(reply.status, "ok")
    call(line, "tell", [',"results":[', evaluate(line, reply.candidates(1)), ']']);
  end
until strcmp(reply.status, "done")
