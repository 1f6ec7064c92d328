# github.com/cocagne/paxos, with each call of its Messenger written as JSON.
# Correct runs need --lenient: a node promises a ballot again after voting in
# it, and reports a vote whose message still waits for the disk.
version: 1
summary: cocagne/paxos (Python), a JSON line per Messenger call

common:
  slot: {from: instance, default: 0}
  node: node
  ts: {from: t, optional: true}

rules:
  - name: prepare
    when: {event: send_prepare}
    emit: {type: 1a, bal: proposal_id}

  - name: promise
    when: {event: send_promise}
    # previous_id is null before the first vote.
    emit: {type: 1b, acc: node, bal: proposal_id, mbal: previous_id, mval: accepted_value}

  - name: accept
    when: {event: send_accept}
    emit: {type: 2a, bal: proposal_id, val: proposal_value}

  - name: accepted
    when: {event: send_accepted}
    emit: {type: 2b, acc: node, bal: proposal_id, val: accepted_value}

  - name: resolution
    when: {event: on_resolution}
    emit: {type: decide, val: value}

  # Refusals, heartbeats and changes of leader.
  - name: other calls
    when: {event: {exists: true}}
    ignore: true
