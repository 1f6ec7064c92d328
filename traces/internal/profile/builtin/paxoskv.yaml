# github.com/openacid/paxoskv, with each call of an acceptor written as JSON,
# request and reply on one line. Acceptors are numbered from 0.
version: 1
summary: openacid/paxoskv (Go), a JSON line per request with its reply

# Zero values are left out, so {} is the ballot [0, 0] and the value 0.
define: |
  def given($what): . // error("the line has no \($what)");
  def slot: given("Id") | "\(.Key // "")/\(.Ver // 0)";
  def ballot: [.N // 0, .ProposerId // 0];
  def value: given("Val") | .Vi64 // 0;
  def attempt: .request | {slot: (.Id | slot), bal: (.Bal | given("Bal") | ballot)};
  def vote: if .Val == null then {mbal: -1} else {mbal: (.VBal | ballot), mval: (.Val | value)} end;
  # The p keeps proposer 1 from being taken for acceptor 1.
  def proposer: {node: "p\(.request.Bal.ProposerId // 0)"};
  def acceptor: {acc: .acceptor, node: .acceptor};
  # A lost request has no reply, but was sent all the same.
  def granted: .reply != null and (.request.Bal | ballot) >= (.reply.LastBal | ballot);

rules:
  - name: Prepare
    when: {method: Prepare}
    jq: |
      attempt as $prepare
      | $prepare + {type: "1a"} + proposer,
        (select(granted) | $prepare + {type: "1b"} + acceptor + (.reply | vote))

  - name: Accept
    when: {method: Accept}
    jq: |
      (attempt + {val: (.request.Val | value)}) as $proposal
      | $proposal + {type: "2a"} + proposer,
        (select(granted) | $proposal + {type: "2b"} + acceptor)

  - name: RunPaxos
    when: {method: RunPaxos, returned: {exists: true}}
    jq: |
      {type: "decide", node: "p\(.proposer // 0)", slot: (.Id | slot), val: (.returned | value)}

  - name: read of an empty slot
    when: {method: RunPaxos}
    ignore: true
