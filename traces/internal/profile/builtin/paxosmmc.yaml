# github.com/denizalti/paxosmmc ("Paxos Made Moderately Complex"), with each
# message sent written as JSON. It reads the state-reduction variant too.
version: 1
summary: denizalti/paxosmmc (Python), a JSON line per message

# A reply carries the acceptor's highest ballot, null at first. It is a refusal
# unless that is the ballot in the name of the scout or commander that asked.
define: |
  def granted:
    if has("ballot_number") | not then error("the reply has no ballot_number") end
    | .ballot_number as [$round, $leader] | .dst | contains("BN(\($round),\($leader))");

rules:
  - name: P2a
    when: {type: P2aMessage}
    emit: {type: 2a, node: ballot_number.1, bal: ballot_number, slot: slot_number, val: command}

  - name: P2b
    when: {type: P2bMessage}
    if: granted
    emit: {type: 2b, node: src, acc: src, bal: ballot_number, slot: slot_number}

  # The sender is named "commander:LEADER:BN(...):SLOT".
  - name: decision
    when: {type: DecisionMessage}
    common: {slot: slot_number, val: command}
    jq: |
      {type: "decide", node: (.src | ltrimstr("commander:") | split(":BN(")[0])}

  - name: P1a
    when: {type: P1aMessage}
    emit: {type: 1a, node: ballot_number.1, bal: ballot_number, fromSlot: 0}

  # A vote is [ballot, slot, command]. `accepted` lists every one ever cast or,
  # with state reduction, keeps the last of each slot under `pvalues`.
  - name: P1b
    when: {type: P1bMessage}
    if: granted
    common: {node: src, acc: src, bal: ballot_number}
    jq: |
      .accepted | if type == "object" then .pvalues end
      | {type: "1b", fromSlot: 0, votes: (map({mbal: .[0], slot: .[1], mval: .[2]}) | sort_by(.slot, .mbal))}

  - name: refusal
    when: {type: [P1bMessage, P2bMessage]}
    ignore: true

  - name: requests and leaders' own messages
    when: {type: [RequestMessage, ProposeMessage, AdoptedMessage, PreemptedMessage]}
    ignore: true
