# The Multi-Paxos of github.com/ailidani/paxi, logging at debug level, with the
# "execute" line in paxos.go switched back on. Acceptors are named zone.node.
version: 1
summary: ailidani/paxi Multi-Paxos (Go), its debug log

format: text

# A P1b leaves out the slots that its sender knows to be decided.
header: {prunesDecided: true}

prefix: '(?P<time>\d{4}/\d\d/\d\d \d\d:\d\d:\d\d(?:\.\d+)?) (?:\S+:\d+: )?(?:[Nn]ode|Replica) (?P<sender>\S+) '

common:
  node: sender
  ts: time

# The ballot 2.1.3 is round 2 of node 1.3. A reply carries the sender's highest
# ballot, so it is a refusal unless that belongs to the recipient.
define: |
  def granted: .zone + "." + .id == .to;
  def ballot: split(".") | map(tonumber);

rules:
  # A leader sends nothing to itself: its P2a is its own vote too.
  - name: P2a
    match: '^send message P2a \{b=(?P<n>\d+)\.(?P<zone>\d+)\.(?P<id>\d+) s=(?P<slot>\d+) cmd=(?P<cmd>.* cid=-?\d+\}?)\} to \S+$'
    common: {bal: [n, zone, id], slot: slot, val: cmd}
    emit:
      - {type: 2a}
      - {type: 2b, acc: sender}

  - name: P2b
    match: '^send message P2b \{b=(?P<n>\d+)\.(?P<zone>\d+)\.(?P<id>\d+) id=\S+ s=(?P<slot>\d+)\} to (?P<to>\S+)$'
    if: granted
    emit: {type: 2b, acc: sender, bal: [n, zone, id], slot: slot}

  - name: P3
    match: '^send message P3 \{b=\S+ s=(?P<slot>\d+) cmd=(?P<cmd>.* cid=-?\d+\}?)\} to \S+$'
    emit: {type: decide, slot: slot, val: cmd}

  - name: execute
    match: '^execute \[s=(?P<slot>\d+), cmd=(?P<cmd>.* cid=-?\d+\}?)\]$'
    emit: {type: decide, slot: slot, val: cmd}

  # And its P1a is its own promise, whose report is in no message.
  - name: P1a
    match: '^send message P1a \{b=(?P<n>\d+)\.(?P<zone>\d+)\.(?P<id>\d+)\} to \S+$'
    common: {bal: [n, zone, id]}
    emit:
      - {type: 1a, fromSlot: 0}
      - {type: 1b, acc: sender, fromSlot: 0, unlogged: true}

  # The log is a run of "SLOT:cmd=COMMAND b=BALLOT", with spaces between.
  - name: P1b
    match: '^send message P1b \{b=(?P<n>\d+)\.(?P<zone>\d+)\.(?P<id>\d+) id=\S+ log=map\[(?P<log>.*)\]\} to (?P<to>\S+)$'
    if: granted
    common: {acc: sender, bal: [n, zone, id]}
    jq: |
      [.log | scan("(\\d+):cmd=(.*? cid=-?\\d+\\}?) b=([\\d.]+)")] as $entries
      | if ($entries | map("\(.[0]):cmd=\(.[1]) b=\(.[2])") | join(" ")) != .log
        then error("cannot read the votes in log=map[...]; is the line whole?") end
      | {type: "1b", fromSlot: 0,
         votes: [$entries[] | {slot: (.[0] | tonumber), mval: .[1], mbal: (.[2] | ballot)}]}

  - name: refusal
    match: '^send message P[12]b \{b=\d+\.\d+\.\d+ id=\S+ (?:s=\d+|log=map\[.*\])\} to \S+$'
    ignore: true

  - name: requests and replies
    match: '^(?:start|retry|received|forwarding|send message (?:Request|Reply)) '
    ignore: true
