# An HDFS NameNode's capacity, blocks and DataNodes.
# URL: http://127.0.0.1:9870/jmx?qry=Hadoop:*
# Enable: nothing. Hadoop 2 listens on port 50070.
# Rights: none. A web interface behind Kerberos cannot be read.
# Tried: recorded replies of 2.6 and 3.3. It has not been run live.
format: hadoop
interval: 30s # the reply lists every DataNode
require: {mbean: 'Hadoop:service=NameNode,name=FSNamesystem', when: BlocksTotal != null}

metrics:
  - {name: hdfs_namenode_capacity_bytes, mbean: &fs 'Hadoop:service=NameNode,name=FSNamesystem', path: CapacityTotal, help: Size of the DataNodes' disks.}
  - {name: hdfs_namenode_capacity_used_bytes, mbean: *fs, path: CapacityUsed, help: Space that blocks take.}
  - {name: hdfs_namenode_capacity_used_non_dfs_bytes, mbean: *fs, path: CapacityUsedNonDFS, help: Space that other files take.}
  - {name: hdfs_namenode_capacity_remaining_bytes, mbean: *fs, path: CapacityRemaining, help: Space left for blocks.}
  - {name: hdfs_namenode_files, mbean: *fs, path: FilesTotal, help: Files and directories.}
  - {name: hdfs_namenode_blocks, mbean: *fs, path: BlocksTotal, help: Blocks.}
  - {name: hdfs_namenode_missing_blocks, mbean: *fs, path: MissingBlocks, help: Blocks with no good replica.}
  - {name: hdfs_namenode_corrupt_blocks, mbean: *fs, path: CorruptBlocks, help: Blocks with a corrupt replica.}
  - {name: hdfs_namenode_under_replicated_blocks, mbean: *fs, path: UnderReplicatedBlocks, help: Blocks with too few replicas.}
  - {name: hdfs_namenode_pending_deletion_blocks, mbean: *fs, path: PendingDeletionBlocks, help: Blocks that wait to be deleted.}
  - {name: hdfs_namenode_transfers, mbean: *fs, path: TotalLoad, help: Threads of all DataNodes that move data.}
  - {name: hdfs_namenode_transactions_since_checkpoint, mbean: *fs, path: TransactionsSinceLastCheckpoint, help: Edits that a restart would have to replay.}
  - {name: hdfs_namenode_last_checkpoint_timestamp_seconds, mbean: *fs, path: LastCheckpointTime, scale: 0.001, help: Unix time of the last checkpoint.}
  - {name: hdfs_namenode_active, mbean: *fs, expr: tag.HAState == "active", help: Whether this NameNode is the active one.}

  - {name: hdfs_namenode_live_datanodes, mbean: &state 'Hadoop:service=NameNode,name=FSNamesystemState', path: NumLiveDataNodes, help: DataNodes that send heartbeats.}
  - {name: hdfs_namenode_dead_datanodes, mbean: *state, path: NumDeadDataNodes, help: DataNodes given up for dead.}
  - {name: hdfs_namenode_stale_datanodes, mbean: *state, path: NumStaleDataNodes, help: DataNodes whose heartbeat is late.}
  - {name: hdfs_namenode_decommissioning_datanodes, mbean: *state, path: NumDecommissioningDataNodes, help: DataNodes that are being emptied.}
  - {name: hdfs_namenode_failed_volumes, mbean: *state, path: VolumeFailuresTotal, help: Disks that have failed on DataNodes.}
  - {name: hdfs_namenode_safe_mode, mbean: *state, expr: FSState == "safeMode", help: Whether the file system is read-only.}

  - {name: hdfs_namenode_rpc_calls_total, mbean: &rpc 'Hadoop:service=NameNode,name=RpcActivityForPort{port}', path: RpcProcessingTimeNumOps, type: counter, help: Calls handled.}
  - {name: hdfs_namenode_rpc_queue_length, mbean: *rpc, path: CallQueueLength, help: Calls that wait for a handler.}
  - {name: hdfs_namenode_rpc_queue_mean_seconds, mbean: *rpc, path: RpcQueueTimeAvgTime, scale: 0.001, help: Mean wait of recent calls.}
  - {name: hdfs_namenode_rpc_processing_mean_seconds, mbean: *rpc, path: RpcProcessingTimeAvgTime, scale: 0.001, help: Mean time to handle recent calls.}
  - {name: hdfs_namenode_rpc_connections, mbean: *rpc, path: NumOpenConnections, help: Open connections.}

  - {name: hdfs_namenode_gc_collections_total, mbean: &jvm 'Hadoop:service=NameNode,name=JvmMetrics', path: GcCount, type: counter, help: Garbage collections.}
  - {name: hdfs_namenode_gc_seconds_total, mbean: *jvm, path: GcTimeMillis, type: counter, scale: 0.001, help: Time spent in them.}
  - {name: hdfs_namenode_heap_used_bytes, mbean: *jvm, expr: round(MemHeapUsedM * 1048576), help: "Heap in use, garbage included."}
  - {name: hdfs_namenode_heap_max_bytes, mbean: *jvm, expr: round(MemHeapMaxM * 1048576), help: The most heap that may be obtained.}

monitors:
  - name: missing_blocks
    mbean: *fs
    path: MissingBlocks
    gauge: {high: 1}
    for: 1m
    severity: critical
    annotations:
      summary: Some blocks have no good replica, so their files cannot be read.
      action: Bring back dead DataNodes and disks. hdfs fsck / -list-corruptfileblocks names the files.
  - name: capacity
    mbean: *fs
    expr: CapacityUsed / max(CapacityUsed + CapacityRemaining, 1)
    gauge: {high: 0.8, low: 0.75}
    critical: {high: 0.95, low: 0.9}
    annotations:
      summary: The file system is filling, and writes fail once DataNodes have no room.
      action: Empty the trash, delete old snapshots and data, or add DataNodes.
  - name: safe_mode
    mbean: *state
    path: FSState
    string: {compare: safeMode, notify_match: true}
    for: 30m # every start begins in it
    severity: critical
    annotations:
      summary: The NameNode stays in safe mode, so nothing can be written.
      action: Its web page says why. It waits for DataNodes to report blocks, or its own disk is full.
  - name: dead_datanodes
    mbean: *state
    expr: NumDeadDataNodes - NumDecomDeadDataNodes - (NumInMaintenanceDeadDataNodes ?? 0)
    gauge: {high: 1}
    annotations:
      summary: A DataNode that should be in service has sent no heartbeat for ten minutes.
      action: hdfs dfsadmin -report -dead names it. Start it, or decommission it.
  - name: failed_volumes
    mbean: *state
    path: VolumeFailuresTotal
    gauge: {high: 1}
    annotations:
      summary: A DataNode has lost a disk.
      action: The web page lists it under Datanode Volume Failures. Replace it.
  - name: checkpoint_overdue
    mbean: *fs
    path: TransactionsSinceLastCheckpoint
    gauge: {high: 3000000, low: 1000000} # by default one is due at a million
    for: 30m
    annotations:
      summary: Edits pile up with no checkpoint, so the next start will be slow.
      action: Check that the standby or secondary NameNode runs, and can upload its image.
