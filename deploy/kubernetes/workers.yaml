# These have no port to probe. The alerts AttribidSweepsStopped, AttribidOutboxStuck and
# AttribidPlansWaiting watch them.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: attribid-worker-rounds
spec:
  replicas: 2
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  selector:
    matchLabels: {app: attribid-worker-rounds}
  template:
    metadata:
      labels: {app: attribid-worker-rounds}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: attribid-worker-rounds}
      volumes:
        - {name: tmp, emptyDir: {sizeLimit: 1Gi}}
      containers:
        - name: worker
          image: attribid:0.2.0
          args: [worker, --only, rounds]
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
          resources:
            requests: {cpu: 500m, memory: 384Mi}
            limits: {cpu: "2", memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          envFrom:
            - configMapRef: {name: attribid}
            - secretRef: {name: attribid}
          # Named again, so that the pod does not start without them.
          env:
            - name: ATTRIBID_DATABASE_URL
              valueFrom:
                secretKeyRef: {name: attribid, key: ATTRIBID_DATABASE_URL}
            - name: ATTRIBID_REDIS_URL
              valueFrom:
                secretKeyRef: {name: attribid, key: ATTRIBID_REDIS_URL}
            - name: ATTRIBID_SECRET_KEY
              valueFrom:
                secretKeyRef: {name: attribid, key: ATTRIBID_SECRET_KEY}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: attribid-worker-rounds
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: attribid-worker-rounds}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: attribid-worker-outbound
spec:
  replicas: 1
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  selector:
    matchLabels: {app: attribid-worker-outbound}
  template:
    metadata:
      labels: {app: attribid-worker-outbound}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      volumes:
        - {name: tmp, emptyDir: {sizeLimit: 1Gi}}
      containers:
        - name: worker
          image: attribid:0.2.0
          args: [worker, --only, outbound]
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
          resources:
            requests: {cpu: 100m, memory: 384Mi}
            limits: {cpu: "2", memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          envFrom:
            - configMapRef: {name: attribid}
            - secretRef: {name: attribid}
          # Named again, so that the pod does not start without them.
          env:
            - name: ATTRIBID_DATABASE_URL
              valueFrom:
                secretKeyRef: {name: attribid, key: ATTRIBID_DATABASE_URL}
            - name: ATTRIBID_REDIS_URL
              valueFrom:
                secretKeyRef: {name: attribid, key: ATTRIBID_REDIS_URL}
            - name: ATTRIBID_SECRET_KEY
              valueFrom:
                secretKeyRef: {name: attribid, key: ATTRIBID_SECRET_KEY}
            # Required here: mail written to a pod's folder would reach nobody.
            - name: ATTRIBID_SMTP_URL
              valueFrom:
                secretKeyRef: {name: attribid, key: ATTRIBID_SMTP_URL}
---
# If a pod is lost, the next one carries on from the best plan that was stored.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: attribid-worker-plans
spec:
  replicas: 1
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  selector:
    matchLabels: {app: attribid-worker-plans}
  template:
    metadata:
      labels: {app: attribid-worker-plans}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      volumes:
        - {name: tmp, emptyDir: {sizeLimit: 1Gi}}
      containers:
        - name: worker
          image: attribid:0.2.0
          args: [worker, --only, plans]
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
          resources:
            requests: {cpu: "1", memory: 768Mi}
            limits: {cpu: "2", memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          envFrom:
            - configMapRef: {name: attribid}
            - secretRef: {name: attribid}
          # Named again, so that the pod does not start without them.
          env:
            - name: ATTRIBID_DATABASE_URL
              valueFrom:
                secretKeyRef: {name: attribid, key: ATTRIBID_DATABASE_URL}
            - name: ATTRIBID_REDIS_URL
              valueFrom:
                secretKeyRef: {name: attribid, key: ATTRIBID_REDIS_URL}
            - name: ATTRIBID_SECRET_KEY
              valueFrom:
                secretKeyRef: {name: attribid, key: ATTRIBID_SECRET_KEY}
---
# Two beats only make the workers look more often, and either may be lost.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: attribid-beat
spec:
  replicas: 2
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  selector:
    matchLabels: {app: attribid-beat}
  template:
    metadata:
      labels: {app: attribid-beat}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: attribid-beat}
      volumes:
        - {name: tmp, emptyDir: {sizeLimit: 1Gi}}
      containers:
        - name: beat
          image: attribid:0.2.0
          args: [beat]
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
          resources:
            requests: {cpu: 50m, memory: 128Mi}
            limits: {cpu: "2", memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          envFrom:
            - configMapRef: {name: attribid}
            - secretRef: {name: attribid}
          # Named again, so that the pod does not start without them.
          env:
            - name: ATTRIBID_DATABASE_URL
              valueFrom:
                secretKeyRef: {name: attribid, key: ATTRIBID_DATABASE_URL}
            - name: ATTRIBID_REDIS_URL
              valueFrom:
                secretKeyRef: {name: attribid, key: ATTRIBID_REDIS_URL}
            - name: ATTRIBID_SECRET_KEY
              valueFrom:
                secretKeyRef: {name: attribid, key: ATTRIBID_SECRET_KEY}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: attribid-beat
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: attribid-beat}
