# A Job cannot be changed: delete the last one before applying that of a new release.
apiVersion: batch/v1
kind: Job
metadata:
  name: attribid-migrate
spec:
  backoffLimit: 4
  template:
    metadata:
      labels: {app: attribid-migrate}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      restartPolicy: Never
      volumes:
        - {name: tmp, emptyDir: {sizeLimit: 1Gi}}
      containers:
        - name: migrate
          image: attribid:0.2.0
          args: [migrate]
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
          resources:
            requests: {cpu: 100m, memory: 256Mi}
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
