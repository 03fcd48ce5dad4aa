package modules

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/sidecar/sidecar/e2e/internal/live"
	"github.com/sidecar/sidecar/e2e/internal/rig"
)

type zookeeper struct {
	config, clientPort, url string
	*rig.Process
}

func zookeeperCommand(t *testing.T, class string, args ...string) *exec.Cmd {
	return exec.Command(rig.Tool(t, "java"), append([]string{"-Xmx64m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC",
		"-cp", "/usr/share/java/zookeeper.jar:/usr/share/java/servlet-api.jar", "org.apache.zookeeper." + class}, args...)...)
}

// startZooKeeper starts a server, which is alone if there are no members.
func startZooKeeper(t *testing.T, id int, members string) *zookeeper {
	dir, adminPort := t.TempDir(), freePort(t)
	z := &zookeeper{config: dir + "/zoo.cfg", clientPort: freePort(t), url: "http://127.0.0.1:" + adminPort + "/commands/monitor"}
	writeFiles(t, dir, map[string]string{"myid": fmt.Sprint(id), "zoo.cfg": fmt.Sprintf("initLimit=30\nsyncLimit=30\ndataDir=%s\n"+
		"clientPortAddress=127.0.0.1\nclientPort=%s\nadmin.serverAddress=127.0.0.1\nadmin.serverPort=%s\n%s", dir, z.clientPort, adminPort, members)})
	z.start(t)
	return z
}

func (z *zookeeper) start(t *testing.T) {
	z.Process = rig.Start(t, zookeeperCommand(t, "server.quorum.QuorumPeerMain", z.config))
}

func (z *zookeeper) await(t *testing.T, member, value string) {
	t.Helper()
	rig.Eventually(t, "ZooKeeper", func() error {
		reply, err := rig.Get(z.url)
		if want := fmt.Sprintf("%q : %s", member, value); err == nil && !strings.Contains(reply, want) {
			return fmt.Errorf("no %s in %.300s", want, reply)
		}
		return err
	})
}

func (z *zookeeper) service() live.Service {
	return live.Service{Module: "zookeeper", URL: z.url, Patient: []string{"slow_disk"}}
}

func TestZooKeeperAlone(t *testing.T) {
	t.Parallel()
	z := startZooKeeper(t, 1, "")
	z.await(t, "server_state", `"standalone"`)
	w := live.Watch(t, z.service())
	client := zookeeperCommand(t, "ZooKeeperMain", "-server", "127.0.0.1:"+z.clientPort)
	client.Stdin = strings.NewReader(strings.Repeat("create -s /job data\nls /\n", 50) + "quit\n")
	rig.Run(t, client)
	w.Shows(`zk_znode_count{} 55`, `zk_fsync_seconds_count{} [1-9].*`)
	w.StaysQuiet()
	w.Probe()
}

// Of three members, the first two make the quorum, and the one with the higher id leads.
func TestZooKeeperEnsemble(t *testing.T) {
	t.Parallel()
	members := ""
	for id := range 3 {
		members += fmt.Sprintf("server.%d=%s:%s\n", id+1, rig.FreeAddr(t), freePort(t))
	}
	follower, leader := startZooKeeper(t, 1, members), startZooKeeper(t, 2, members)
	leader.await(t, "synced_followers", "1")
	last := startZooKeeper(t, 3, members)
	leader.await(t, "synced_followers", "2")
	follower.await(t, "server_state", `"follower"`)
	live.Watch(t, follower.service()).Sidecar.Stop()
	w := live.Watch(t, leader.service())

	follower.Stop()
	w.Fires(`monitor="followers_missing"`)
	last.Stop()
	w.Shows(`sidecar_target_up{} 0`) // with no quorum, this version answers 500
	follower.start(t)
	last.start(t)
	w.Clears()
}
