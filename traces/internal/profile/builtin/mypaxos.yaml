# github.com/luohaha/MyPaxos, with each packet sent or received and each
# callback written as JSON. It reads one group, with one message to a value.
version: 1
summary: luohaha/MyPaxos (Java), a JSON line per packet and callback

common:
  node: node
  ts: {from: ts, optional: true}

# Replies carry no ballot or value, and callbacks no slot, so each node
# remembers the latest requests of each peer, and counts its callbacks.
memory: node

define: |
  def body: .packet.packetBean.data;
  # A value is a serialised Java list: 70 bytes, the message, and an end mark.
  # Byte 46 is how many messages the list holds.
  def message:
    if .data[46] == 1 then .data[70:-1] | frombytes
    else error("the value is not a list of one message; flush the client after each") end;
  def request($kind):
    body.instance as $slot
    | ($memory["\($kind) from \(.to)"] | select(.slot == $slot))
      // error("a reply with no \($kind) before it; the log must hold the packets received too");

rules:
  - name: prepare
    when: {dir: send, packet.packetBean.type: PreparePacket}
    emit: {type: 1a, bal: packet.packetBean.data.ballot, slot: packet.packetBean.data.instance}

  - name: accept
    when: {dir: send, packet.packetBean.type: AcceptPacket}
    jq: |
      body | {type: "2a", bal: .ballot, slot: .instance, val: (.value | message)}

  - name: prepare received
    when: {dir: recv, packet.packetBean.type: PreparePacket}
    jq: |
      body | {remember: {"prepare from \(.peerId)": {bal: .ballot, slot: .instance}}}

  - name: accept received
    when: {dir: recv, packet.packetBean.type: AcceptPacket}
    jq: |
      body | {remember: {"accept from \(.id)": {bal: .ballot, slot: .instance, val: (.value | message)}}}

  - name: promise
    when: {dir: send, packet.packetBean.type: PrepareResponsePacket, packet.packetBean.data.ok: true}
    jq: |
      {type: "1b", acc: .node} + request("prepare")
      + (body | if .ab == 0 then {mbal: -1} else {mbal: .ab, mval: (.av | message)} end)

  - name: vote
    when: {dir: send, packet.packetBean.type: AcceptResponsePacket, packet.packetBean.data.ok: true}
    jq: |
      {type: "2b", acc: .node} + request("accept")

  - name: callback
    when: {dir: callback}
    jq: |
      (($memory.callbacks // 0) + 1) as $slot
      | {type: "decide", slot: $slot, val: .msg}, {remember: {callbacks: $slot}}

  - name: refusal
    when: {dir: send, packet.packetBean.data.ok: false}
    ignore: true

  - name: reply received
    when: {dir: recv, packet.packetBean.type: [PrepareResponsePacket, AcceptResponsePacket]}
    ignore: true

  - name: learning and submitting
    when: {packet.packetBean.type: [LearnRequest, LearnResponse, SubmitPacket]}
    ignore: true
