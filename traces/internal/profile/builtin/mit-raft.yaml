# The Raft lab of MIT 6.5840, with the lines that docs/mit-raft.md adds to labrpc
# and the tester. Students name their own fields, mostly as the paper's Figure 2
# does. If yours differ, copy this profile and add them to the lists below.
version: 1
summary: the Raft lab of MIT 6.5840 (6.824), a JSON line per RPC, reply and applied entry
header: {spec: raft}

# A reply says only yes or no, so each request is remembered by its id.
memory: $file

define: |
  def lower: with_entries(.key |= ascii_downcase);
  # A * stands for any letters, as long as only one key then fits.
  def keyLike($name):
    if has($name) then $name else
      ($name | split("*") | select(length == 2)) as [$start, $ending]
      | [keys[] | select(startswith($start) and endswith($ending))] | select(length == 1)[0]
    end;
  # The first of some fields that an object has, in any letter case.
  def field($names):
    first(keyLike($names[] | ascii_downcase) as $key | [.[$key]])
      // error("the line has no field \($names[0]); copy the profile, and add your name for it")
    | .[0];
  def number($names): field($names) | numbers // error("\($names[0]) is not a number");
  def flag($names): field($names) | if type == "boolean" then . else error("\($names[0]) is not true or false") end;
  def term: number(["Term", "CurrentTerm", "CandidateTerm", "LeaderTerm"]);
  def atLeastZero: if . < 0 then 0 else . end;
  # Some solutions count from 0, which the empty log of the first candidate shows.
  def shifted: . + ($memory.shift // 0) | atLeastZero;
  # An empty log has no term, whatever the solution writes for it.
  def termAt($index): if $index == 0 then 0 else . end;
  def value: if . == null then {} else {val: .} end;
  def entry:
    lower
    | {term: number(["Term", "*Term", "Term*"])}
      + (field(["Command", "Cmd", "Op", "Data", "Value"]) | value);
  def keep($request): {remember: {"\(.id)": $request}};
  def request: $memory["\(.id)"] // error("a reply with no request of that id before it; keep one whole test in each file");

rules:
  - name: AppendEntries
    when: {args: {exists: true}}
    if: &append .rpc | ascii_downcase | contains("append")
    jq: |
      (.args | lower) as $args
      | ($args | number(["PrevLogIndex", "Pre*Index", "Pre*Idx"]) + ($memory.shift // 0)) as $before
      | ($before | atLeastZero) as $prev
      # A leader may send the placeholder at index 0, which is no entry.
      | ($args | field(["Entries", "*Entries", "Logs", "Log"]) | . // [] | .[$prev - $before:] | map(entry)) as $entries
      | {
          type: "append", node: .from, term: ($args | term), prevIndex: $prev, entries: $entries,
          prevTerm: ($args | number(["PrevLogTerm", "Pre*Term"]) | termAt($prev)),
          commit: ($args | number(["LeaderCommit", "LeaderCommit*", "Commit*"]) | shifted)
        },
        keep({term: ($args | term), index: ($prev + ($entries | length))})

  - name: AppendEntries reply
    when: {reply: {exists: true}}
    if: *append
    jq: |
      request as $request
      | (select(.reply | lower | flag(["Success", "Succ*", "*Success", "Ok"])) | {type: "ack", node: .from, to} + $request),
        keep(null)

  - name: applied
    when: {applied.CommandValid: true}
    jq: |
      {type: "commit", node, index: .applied.CommandIndex} + (.applied | lower | field(["Command"]) | value)

  # The tester does not look at SnapshotTerm, so a solution may put anything there.
  - name: snapshot applied
    when: {applied.SnapshotValid: true}
    jq: |
      select(.applied.SnapshotIndex != 0) | {type: "commit", node, index: .applied.SnapshotIndex}

  - name: nothing applied
    when: {applied.CommandValid: false}
    ignore: true

  - name: pre-vote
    when: {rpc: {exists: true}}
    if: .rpc | ascii_downcase | contains("prevote")
    ignore: true

  - name: RequestVote
    when: {args: {exists: true}}
    if: &vote .rpc | ascii_downcase | contains("vote")
    jq: |
      (.args | lower) as $args
      | if $args.prevote == true or $args.isprevote == true then keep({}) else
          ($args | number(["LastLogIndex", "*Index", "*Idx"])) as $last
          | ($memory.shift // if $last == -1 then 1 else 0 end) as $shift
          | ($last + $shift | atLeastZero) as $index
          | {
              type: "campaign", node: .from, term: ($args | term), lastIndex: $index,
              lastTerm: ($args | number(["LastLogTerm", "Last*Term", "*LogTerm"]) | termAt($index))
            },
            keep({term: ($args | term)}), {remember: {$shift}}
        end

  - name: RequestVote reply
    when: {reply: {exists: true}}
    if: *vote
    jq: |
      request as $request
      | (select($request.term and (.reply | lower | flag(["VoteGranted", "*Granted", "VoteGrant*"])))
          | {type: "vote", node: .from, for: .to} + $request),
        keep(null)

  - name: InstallSnapshot
    when: {args: {exists: true}}
    if: &snapshot .rpc | ascii_downcase | contains("snapshot")
    jq: |
      (.args | lower) as $args
      | ($args | number(["LastIncludedIndex", "*LogIndex", "*Index", "*Idx"]) | shifted) as $index
      | {
          type: "append", node: .from, term: ($args | term), prevIndex: $index,
          prevTerm: ($args | number(["LastIncludedTerm", "Last*Term", "Snap*Term"]) | termAt($index))
        },
        keep({term: ($args | term), $index})

  # Figure 13's reply has only a term.
  - name: InstallSnapshot reply
    when: {reply: {exists: true}}
    if: *snapshot
    jq: |
      request as $request
      | (select(.reply | lower | term == $request.term and .success != false) | {type: "ack", node: .from, to} + $request),
        keep(null)

  # It may carry entries or votes, without which a verdict would mean nothing.
  - name: another RPC
    when: {rpc: {exists: true}}
    jq: |
      error("the profile does not know the RPC \(.rpc); copy the profile, and add your name for it")

  - name: start
    when: {start: {exists: true}}
    jq: |
      {type: "state", node} + (.start | lower | {
        term: number(["currentTerm"]), lastIndex: (number(["lastIndex"]) | atLeastZero),
        votedFor: (field(["votedFor"]) | if . == null or . < 0 then null end)
      })
