# The PBFT of Hyperledger Fabric v0.6, with each message sent written as JSON.
# There is a file per replica: use --merge, and --acceptors 0,1,2,3.
# Correct runs need --lenient: a replica counts its own prepare or commit
# before it sends it.
#
# Zero values are left out of the messages, hence the defaults. The digest ""
# is the null request.
version: 1
summary: Hyperledger Fabric v0.6 PBFT (Go), a JSON file per replica

header: {spec: bpcon, initialBallot: 0, infer: [1a, knows]}

common:
  ts: {from: ts, optional: true}

rules:
  - name: prepare
    at: msg.Payload.Prepare
    emit:
      type: 2av
      acc: {from: replica_id, default: 0}
      node: {from: replica_id, default: 0}
      bal: {from: view, default: 0}
      slot: {from: sequence_number, default: 0}
      val: {from: batch_digest, default: ""}

  - name: commit
    at: msg.Payload.Commit
    emit:
      type: 2b
      acc: {from: replica_id, default: 0}
      node: {from: replica_id, default: 0}
      bal: {from: view, default: 0}
      slot: {from: sequence_number, default: 0}
      val: {from: batch_digest, default: ""}

  # The primary sends no prepare: its pre-prepare stands for one.
  - name: pre-prepare
    at: msg.Payload.PrePrepare
    common:
      node: {from: replica_id, default: 0}
      bal: {from: view, default: 0}
      slot: {from: sequence_number, default: 0}
      val: {from: batch_digest, default: ""}
    emit:
      - {type: 1c}
      - {type: 2av, acc: {from: replica_id, default: 0}}

  - name: executed
    at: executed
    emit:
      type: decide
      node: {from: replica, default: 0}
      slot: {from: seqNo, default: 0}
      val: {from: digest, default: ""}

  # A promise for every slot above the checkpoint h. The pset holds the votes,
  # the qset what the replica vouched for.
  - name: view change
    at: msg.Payload.ViewChange
    common:
      acc: {from: replica_id, default: 0}
      node: {from: replica_id, default: 0}
      bal: {from: view, default: 0}
    jq: |
      def entries($set): .[$set] // [] | .[]
        | {$set, slot: (.sequence_number // 0), bal: (.view // 0), val: (.batch_digest // "")};
      ((.h // 0) + 1) as $first
      | [entries("pset", "qset") | select(.slot >= $first)]
      | {type: "1b", fromSlot: $first, votes: (group_by(.slot) | map(
          (map(select(.set == "pset")) | max_by(.bal)) as $vote
          | {slot: .[0].slot, mbal: ($vote.bal // -1), mval: $vote.val,
             m2av: map(select(.set == "qset") | {val, bal}) | sort}))}

  # A pre-prepare for each entry of xset, which maps slots to digests.
  - name: new view
    at: msg.Payload.NewView
    common:
      node: {from: replica_id, default: 0}
      bal: {from: view, default: 0}
    jq: |
      (.replica_id // 0) as $primary
      | .xset // {} | to_entries | map({slot: (.key | tonumber), val: .value}) | sort_by(.slot)[]
      | . + ({type: "1c"}, {type: "2av", acc: $primary})

  - name: checkpoints and requests
    when:
      msg.Payload.@keys.0: [Checkpoint, RequestBatch, FetchRequestBatch, ReturnRequestBatch]
    ignore: true
