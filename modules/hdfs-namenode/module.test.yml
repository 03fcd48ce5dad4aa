module: builtin/hdfs-namenode
tests:
  - name: a healthy file system
    polls:
      - file: &jmx testdata/jmx.json
        repeat: 100
        firing: []
        samples: [hdfs_namenode_active 1, hdfs_namenode_safe_mode 0, 'hdfs_namenode_rpc_queue_mean_seconds{port="8020"} 0.00025', hdfs_namenode_heap_max_bytes 1073741824]

  - name: a DataNode is a failed poll
    polls:
      - {document: {beans: [{name: "Hadoop:service=DataNode,name=JvmMetrics"}]}, samples: [sidecar_target_up 0], problems: [require]}

  - name: a start in safe mode, before any DataNode has reported, must end
    polls:
      - &starting {file: *jmx, set: {beans.1.FSState: safeMode, beans.0.CapacityUsed: 0, beans.0.CapacityRemaining: 0}, repeat: 40, firing: []}
      - {<<: *starting, firing: [safe_mode]}
      - {file: *jmx, firing: []}

  - name: a DataNode that was retired may be dead
    polls:
      - {file: *jmx, set: {beans.1.NumDeadDataNodes: 2, beans.1.NumDecomDeadDataNodes: 1, beans.1.NumInMaintenanceDeadDataNodes: 1}, repeat: 20, firing: []}

  - name: a disk fails, and then a DataNode with the last replicas
    polls:
      - {file: *jmx, set: {beans.1.VolumeFailuresTotal: 1}, firing: [failed_volumes]}
      - {file: *jmx, set: {beans.1.NumDeadDataNodes: 1, beans.0.MissingBlocks: 9}, repeat: 20, firing: [dead_datanodes, missing_blocks]}
      - {file: *jmx, firing: []}

  - name: other files take the room too
    polls:
      - {file: *jmx, set: {beans.0.CapacityRemaining: 10000}, firing: ['capacity{severity="warning"}', 'capacity{severity="critical"}']}
      - {file: *jmx, firing: []}

  - name: checkpoints stop
    polls:
      - {file: *jmx, set: {beans.0.TransactionsSinceLastCheckpoint: 3500000}, repeat: 62, firing: [checkpoint_overdue]}
      - {file: *jmx, firing: []}
