# In place of an Ingress, whose controller would by default log the sign-in links.
apiVersion: apps/v1
kind: Deployment
metadata:
  name: attribid-proxy
spec:
  replicas: 2
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  selector:
    matchLabels: {app: attribid-proxy}
  template:
    metadata:
      labels: {app: attribid-proxy}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 101
        runAsGroup: 101
        fsGroup: 101
        seccompProfile: {type: RuntimeDefault}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {app: attribid-proxy}
      volumes:
        - {name: tmp, emptyDir: {sizeLimit: 2Gi}}
        - {name: nginx, configMap: {name: attribid-nginx}}
        - {name: tls, secret: {secretName: attribid-tls}}
      containers:
        - name: nginx
          image: nginx:1.28
          command: [/bin/sh, /etc/attribid/nginx/start.sh]
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            - {name: nginx, mountPath: /etc/attribid/nginx, readOnly: true}
            - {name: tls, mountPath: /etc/attribid/tls, readOnly: true}
          resources:
            requests: {cpu: 100m, memory: 128Mi}
            limits: {cpu: "2", memory: 1Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          envFrom:
            - configMapRef: {name: attribid}
          env:
            # Each Service twice, so that nginx tries again when a pod has died.
            - {name: RFQ_REPLICAS, value: "attribid-rfq:8000 attribid-rfq:8000"}
            - {name: INTAKE_REPLICAS, value: "attribid-intake:8000 attribid-intake:8000"}
            - {name: TLS_CERTIFICATE, value: /etc/attribid/tls/tls.crt}
            - {name: TLS_KEY, value: /etc/attribid/tls/tls.key}
          ports:
            - {name: https, containerPort: 8443}
          livenessProbe:
            tcpSocket: {port: https}
          readinessProbe:
            tcpSocket: {port: https}
            periodSeconds: 5
          # Keeps serving until the Service has stopped sending requests here.
          lifecycle:
            preStop:
              sleep: {seconds: 5}
---
apiVersion: v1
kind: Service
metadata:
  name: attribid-proxy
spec:
  type: LoadBalancer
  externalTrafficPolicy: Local
  selector: {app: attribid-proxy}
  ports:
    - {name: https, port: 443, targetPort: https}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: attribid-proxy
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: attribid-proxy}
