apiVersion: apps/v1
kind: Deployment
metadata:
  name: attribid-rfq
spec:
  replicas: 2
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  selector:
    matchLabels: {app: attribid-rfq}
  template:
    metadata:
      labels: {app: attribid-rfq}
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
            matchLabels: {app: attribid-rfq}
      volumes:
        - {name: tmp, emptyDir: {sizeLimit: 1Gi}}
      containers:
        - name: rfq
          image: attribid:0.2.0
          args: [serve, rfq, --host, 0.0.0.0, --port, "8000"]
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
          resources:
            requests: {cpu: 500m, memory: 256Mi}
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
          ports:
            - {name: http, containerPort: 8000}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 60
          # Not /readyz: a restart does not bring a database back.
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
          # Keeps serving until the Service has stopped sending requests here.
          lifecycle:
            preStop:
              sleep: {seconds: 5}
---
apiVersion: v1
kind: Service
metadata:
  name: attribid-rfq
spec:
  selector: {app: attribid-rfq}
  ports:
    - {name: http, port: 8000, targetPort: http}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: attribid-rfq
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: attribid-rfq}
