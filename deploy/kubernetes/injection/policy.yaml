# Gives a native sidecar to each new pod that has one of these annotations:
#
#   sidecar-module  modules, separated by commas
#   sidecar-url     what they poll
#   sidecar-config  a ConfigMap that holds sidecar.yml
#   sidecar-secret  a Secret whose files go beside it
#
# No annotation may keep a pod from starting. A mistake is passed on to the
# sidecar, which then serves without targets and raises SidecarReloadFailed.
apiVersion: admissionregistration.k8s.io/v1
kind: MutatingAdmissionPolicy
metadata:
  name: sidecar
spec:
  failurePolicy: Ignore
  reinvocationPolicy: IfNeeded
  matchConstraints:
    resourceRules:
      - {apiGroups: [""], apiVersions: [v1], resources: [pods], operations: [CREATE]}

  matchConditions:
    - name: annotated
      expression: >-
        ["sidecar-module", "sidecar-url", "sidecar-config", "sidecar-secret"].exists(key, object.metadata.?annotations[key].hasValue())
    - name: has-no-sidecar
      expression: >-
        !(object.spec.?initContainers.orValue([]) + object.spec.containers).exists(c,
          c.?ports.orValue([]).exists(port, port.?name.orValue("") == "sidecar-metrics"))
    # The kubelet runs a static pod from its file, whatever is done to the copy.
    - name: not-static
      expression: >-
        !object.metadata.?annotations["kubernetes.io/config.mirror"].hasValue()

  variables:
    # Settings. The chart replaces these five with its values.
    - {name: image, expression: '"sidecar"'}
    - {name: pullPolicy, expression: '"IfNotPresent"'}
    - {name: extraArgs, expression: '[]'}
    - {name: requests, expression: '{"cpu": "5m", "memory": "24Mi"}'}
    - {name: limits, expression: '{"memory": "64Mi"}'}

    - name: containers
      expression: object.spec.?initContainers.orValue([]) + object.spec.containers

    # "sidecar", unless the pod has a container or a volume that would clash.
    - name: freeNames
      expression: >-
        ["sidecar", "sidecar-2", "sidecar-3"].filter(name,
          !variables.containers.exists(c, c.name == name) &&
          !object.spec.?volumes.orValue([]).exists(volume, volume.name in [name + "-config", name + "-state"]))
    - name: name
      expression: variables.freeNames[0]

    # Why a sidecar would keep this pod from running, if it would.
    - name: obstacle
      expression: >-
        object.spec.?hostNetwork.orValue(false) ? "the pod shares the node's ports" :
        variables.containers.exists(c, c.?ports.orValue([]).exists(port, port.containerPort == 10464)) ? "the pod uses port 10464" :
        object.spec.?os.name.or(object.spec.?nodeSelector["kubernetes.io/os"]).orValue("") == "windows" ? "the image is for Linux" :
        size(variables.freeNames) == 0 ? "the pod uses the names sidecar, sidecar-2 and sidecar-3" :
        ""

    # Each annotation that is set, and what it must look like. The kubelet would
    # never mount what is no name, nor start a process with a NUL or a huge argument.
    - name: given
      expression: >-
        object.metadata.annotations.transformMap(key, text,
          key in ["sidecar-module", "sidecar-url", "sidecar-config", "sidecar-secret"], string(text).trim())
    - name: malformed
      expression: >-
        variables.given.filter(key, key in ["sidecar-config", "sidecar-secret"]
          ? format.dns1123Subdomain().validate(variables.given[key]).hasValue()
          : size(variables.given[key]) > 4096 || variables.given[key].matches(r"[\x00-\x1f]"))
    - name: usable
      expression: variables.given.transformMap(key, text, size(variables.malformed) == 0, text)

    # With nothing to watch, the sidecar is given a file that does not exist, whose
    # name tells its log why. A URL with no module gets an empty one, which is an error too.
    # Kubernetes reads $(NAME) as a variable, and $$ as $.
    - name: args
      expression: >-
        (size(variables.malformed) > 0 ? ["--config.file=/malformed-annotation/" + variables.malformed[0]] :
          ("sidecar-config" in variables.usable || variables.usable.all(key, key == "sidecar-secret") ? ["--config.file=/etc/sidecar/sidecar.yml"] : []) +
          ("sidecar-url" in variables.usable ? ["--url=" + variables.usable["sidecar-url"]] : []) +
          ("sidecar-module" in variables.usable ? variables.usable["sidecar-module"].split(",", 32).map(name, "--module=" + name.trim()) :
            "sidecar-url" in variables.usable ? ["--module="] : [])
        ).map(arg, arg.replace("$", "$$"))

    - name: mountsFiles
      expression: '"sidecar-config" in variables.usable || "sidecar-secret" in variables.usable'

    # A CPU limit delays polls, but a quota may demand one of every container, and
    # a pod is Guaranteed only while each container requests what it is limited to.
    - name: limitsCPU
      expression: variables.containers.all(c, c.?resources.limits.cpu.hasValue())
    - name: guaranteed
      expression: >-
        variables.containers.all(c, ["cpu", "memory"].all(resource,
          c.?resources.limits[resource].hasValue() && c.resources.?requests[resource] == c.resources.?limits[resource]))
    - name: ownLimits
      expression: >-
        (variables.limits.map(resource, resource) + (variables.limitsCPU && !("cpu" in variables.limits) ? ["cpu"] : []))
          .transformMapEntry(i, resource, {resource: variables.limits[?resource].orValue("100m")})

  # One patch, so that a failure leaves the pod as it was.
  mutations:
    - patchType: JSONPatch
      jsonPatch:
        expression: |
          variables.obstacle != "" ? [JSONPatch{op: "add", path: "/metadata/annotations/sidecar-skipped", value: variables.obstacle}] :

          (has(object.metadata.labels) ? [] : [JSONPatch{op: "add", path: "/metadata/labels", value: {}}]) +
          (has(object.spec.initContainers) ? [] : [JSONPatch{op: "add", path: "/spec/initContainers", value: []}]) +
          (has(object.spec.volumes) ? [] : [JSONPatch{op: "add", path: "/spec/volumes", value: []}]) +
          [
            // A label that the pod has stays, since its controller may select by it.
            JSONPatch{op: "add", path: "/metadata/labels/sidecar-metrics", value: object.metadata.?labels["sidecar-metrics"].orValue("true")},
            JSONPatch{op: "add", path: "/spec/volumes/-", value: Object.spec.volumes{name: variables.name + "-state", emptyDir: Object.spec.volumes.emptyDir{}}},
            JSONPatch{op: "add", path: "/spec/initContainers/-", value: Object.spec.initContainers{
              name: variables.name,
              image: variables.image,
              imagePullPolicy: variables.pullPolicy,
              restartPolicy: "Always",
              args: variables.args + ["--state.file=/var/lib/sidecar/state.json", "--keep-running"] + variables.extraArgs,
              env: [["POD_NAME", "metadata.name"], ["POD_NAMESPACE", "metadata.namespace"]].map(pair, Object.spec.initContainers.env{
                name: pair[0],
                valueFrom: Object.spec.initContainers.env.valueFrom{fieldRef: {"fieldPath": pair[1]}}
              }),
              ports: [Object.spec.initContainers.ports{name: "sidecar-metrics", containerPort: 10464}],
              // Where the pod has resources as a whole, a container's own could exceed them.
              resources: has(object.spec.resources) ? Object.spec.initContainers.resources{} : Object.spec.initContainers.resources{
                requests: variables.guaranteed ? variables.ownLimits : variables.requests,
                limits: variables.ownLimits
              },
              securityContext: Object.spec.initContainers.securityContext{
                runAsNonRoot: true,
                // The image's user, where the pod asks for root. Any other is the pod's to choose.
                ?runAsUser: object.spec.?securityContext.runAsUser == optional.of(0) ? optional.of(65532) : optional.none(),
                allowPrivilegeEscalation: false,
                readOnlyRootFilesystem: true,
                capabilities: Object.spec.initContainers.securityContext.capabilities{drop: ["ALL"]},
                seccompProfile: {"type": "RuntimeDefault"}
              },
              volumeMounts:
                (variables.mountsFiles ? [Object.spec.initContainers.volumeMounts{name: variables.name + "-config", mountPath: "/etc/sidecar", readOnly: true}] : []) +
                [Object.spec.initContainers.volumeMounts{name: variables.name + "-state", mountPath: "/var/lib/sidecar"}]
            }}
          ] +
          // Optional, or the pod would wait for them.
          (!variables.mountsFiles ? [] : [JSONPatch{op: "add", path: "/spec/volumes/-", value: Object.spec.volumes{
            name: variables.name + "-config",
            projected: Object.spec.volumes.projected{sources:
              [?variables.usable[?"sidecar-config"]].map(name, Object.spec.volumes.projected.sources{
                configMap: Object.spec.volumes.projected.sources.configMap{name: name, optional: true}
              }) +
              [?variables.usable[?"sidecar-secret"]].map(name, Object.spec.volumes.projected.sources{
                secret: Object.spec.volumes.projected.sources.secret{name: name, optional: true}
              })
            }
          }}])
